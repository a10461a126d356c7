"""Tables in and out, as people really save them: one reader and one writer for every kind of file.

Start with `reader.open_table`, which calls the other modules in turn.
"""
