from crmlib.studies.paper import *  # noqa: F403
