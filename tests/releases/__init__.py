"""What each release offered and stored, kept so that every later one can be held to it.

`make record-release` adds a folder here. The modules beside the tests also run under the code of the release that they
record, so they use only what the first release had.
"""

from pathlib import Path

RECORDED = sorted(path.parent for path in Path(__file__).parent.glob("*/offered.txt"))
