"""Whether a config file may run commands: only its user and root may be able to write it."""

import os
import stat

from ..errors import ConfigError, ignoring
from ..opening.config import ConfigFile


def check_trusted(config: ConfigFile, why: str = "It runs a command") -> None:
    if problem := distrust(config):
        raise ConfigError(f"{why}, and {problem}")


def distrust(config: ConfigFile) -> str | None:
    """What is wrong with the file, and the fix."""
    if os.name != "posix" or not (status := config.status):
        return None
    if status.st_uid not in (0, os.geteuid()):
        return f"this file is another user's. Make it yours or root's, with 'sudo chown root {config.path}'."
    group_may_write = status.st_mode & stat.S_IWGRP and not _group_is_private(config.path, status)
    if group_may_write or status.st_mode & stat.S_IWOTH:
        return f"other users may write this file. Run 'chmod go-w {config.path}'."
    return None


def _group_is_private(path: str, status: os.stat_result) -> bool:
    """Debian 13 saves files as 0664, with a group that has only their owner in it."""
    import grp
    import pwd

    with ignoring(OSError, AttributeError):  # it has none, or the system has no such call
        os.getxattr(path, "system.posix_acl_access")
        return False  # the group's bits are then a mask for other users' rights
    with ignoring(KeyError):
        owner = pwd.getpwuid(status.st_uid)
        members = {user.pw_name for user in pwd.getpwall() if user.pw_gid == status.st_gid}
        members.update(grp.getgrgid(status.st_gid).gr_mem)
        return owner.pw_gid == status.st_gid and members <= {owner.pw_name}
    return False
