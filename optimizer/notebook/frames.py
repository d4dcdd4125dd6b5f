"""Tables as DataFrames. Importing this module loads pandas."""

from collections.abc import Iterable, Sequence

import pandas


def frame_of(header: Sequence[str], rows: Iterable[Sequence[object]]) -> pandas.DataFrame:
    frame = pandas.DataFrame(list(rows), columns=list(header))
    # What a method cannot give is NaN, so that arithmetic on its column still works.
    empty = frame.columns[frame.isna().all()]
    return frame.astype(dict.fromkeys(empty, float))
