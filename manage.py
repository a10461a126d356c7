#!/usr/bin/env python3
"""The `rueda` command, under Django's usual name."""

from rueda.cli import main

if __name__ == "__main__":
    main()
