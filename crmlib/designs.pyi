from crmlib.model.designs import *  # noqa: F403
