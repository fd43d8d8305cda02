from crmlib.model.variants import *  # noqa: F403
