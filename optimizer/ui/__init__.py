"""`bufopt ui`: a local page over the library.

`server` listens, behind the `guard`. All that the user has done is in one `workspace`: a file as it
was read (`sources`), the `drafts` made of it through `fields`, and the `questions` asked of those.
`views` draws that as HTML, and static/page.js patches it into the page.
"""
