from crmlib.base.files import *  # noqa: F403
