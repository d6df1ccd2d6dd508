"""Usage: folding-disk.py <apfs|fat> <empty folder> <mount point>

A disk that keeps a name as it was written, and finds it in any case and with its accents in any form.
As on some shared folders, an unlinked file is gone even for those who have it open.
`fat` also has no hard links, which it says as Windows does, and numbers its files by their place.
"""
import errno
import os
import sys
import unicodedata
import zlib

from fusepy import FUSE, FuseOSError, Operations

KIND, STORAGE, MOUNT_POINT = sys.argv[1:]


def stored(path):
    return STORAGE + unicodedata.normalize("NFC", path.lower())


def entry(path):
    """Stays the same when the folder above is renamed."""
    folder, name = os.path.split(stored(path))
    return os.stat(folder).st_ino, name


class Disk(Operations):
    use_ns = True

    def __init__(self):
        self.spellings = {}

    def named(self, path, result=0):
        self.spellings[entry(path)] = os.path.basename(path)
        return result or 0

    def readdir(self, path, handle):
        folder = os.stat(stored(path)).st_ino
        return [".", ".."] + [self.spellings[folder, name] for name in os.listdir(stored(path))]

    def getattr(self, path, handle=None):
        if path is None:
            raise FuseOSError(errno.ENOENT)
        stats = os.lstat(stored(path))
        facts = {f"st_{name}": getattr(stats, f"st_{name}") for name in ("mode", "nlink", "size", "uid", "gid")}
        facts |= {f"st_{name}": getattr(stats, f"st_{name}_ns") for name in ("atime", "mtime", "ctime")}
        return facts | {"st_ino": zlib.crc32(os.fsencode(stored(path))) if KIND == "fat" else stats.st_ino}

    def create(self, path, mode):
        return self.named(path, os.open(stored(path), os.O_CREAT | os.O_EXCL | os.O_RDWR, mode))

    def mkdir(self, path, mode):
        return self.named(path, os.mkdir(stored(path), mode))

    def symlink(self, path, target):
        return self.named(path, os.symlink(target, stored(path)))

    def link(self, path, existing):
        if KIND == "fat":
            raise FuseOSError(errno.EISDIR)
        return self.named(path, os.link(stored(existing), stored(path), follow_symlinks=False))

    def rename(self, existing, path):
        return self.named(path, os.rename(stored(existing), stored(path)))

    def utimens(self, path, times=None):
        os.utime(stored(path), **({"ns": times} if times else {}), follow_symlinks=False)

    def truncate(self, path, length, handle=None):
        os.truncate(stored(path), length)

    def read(self, path, size, offset, handle):
        return os.pread(handle, size, offset)

    def write(self, path, data, offset, handle):
        return os.pwrite(handle, data, offset)

    def release(self, path, handle):
        os.close(handle)


for operation in ("chmod", "chown", "open", "readlink", "rmdir", "unlink"):
    call = getattr(os, operation)
    setattr(Disk, operation, lambda self, path, *rest, call=call: call(stored(path), *rest))

# With a cache, the kernel would go on seeing a name under its other spelling.
UNCACHED = {"attr_timeout": 0, "entry_timeout": 0, "negative_timeout": 0}
os.umask(0)
FUSE(Disk(), MOUNT_POINT, nothreads=True, use_ino=True, hard_remove=True, **UNCACHED)
