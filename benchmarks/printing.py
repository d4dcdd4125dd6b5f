"""Results as Markdown tables, ready for the manual. Rows appear as they are measured."""


def print_head(*titles):
    print()
    print_row(*titles)
    print("|---" * len(titles) + "|")


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_table(title, header, rows):
    print(f"\n{title}")
    print_head(*header)
    for row in rows:
        print_row(*row)
