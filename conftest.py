"""Settings for every test, the chapters included."""

import os

os.environ["CRMLIB_BUILD"] = "1"  # the chapters' claims are strict, as in the build
