"""An example of every form, API write and kind of request, sent as its user would send it.

`test_coverage.py` fails for one that has no example, and `conftest.py` holds every example to the same checks.
"""

import pytest

pytest.register_assert_rewrite("tests.forms.users")
