"""For MicroPython. Arguments: IMAGE, JOURNAL, CUTS. Boots the flash as each power cut would have left it.

The journal holds every write of an update. A cut is (writes completed, bytes done of the next one).
"""

import json
import os
import struct
import sys

import vfs


class Flash:
    """Boots read through `torn`, a copy of the one block that was being written."""

    def __init__(self, image):
        self.image, self.torn = memoryview(image), {}

    def block(self, number):
        return self.torn.get(number) or self.image[4096 * number : 4096 * (number + 1)]

    def readblocks(self, number, buffer, offset=0):
        buffer[:] = self.block(number)[offset : offset + len(buffer)]

    def writeblocks(self, number, buffer, offset=0):
        raise AssertionError("choosing a release must not write")

    def ioctl(self, operation, _):
        return {4: len(self.image) // 4096, 5: 4096}.get(operation, 0)


class Machine:
    Pin = SPI = Timer = None


def boot(flash):
    vfs.umount("/")
    vfs.mount(vfs.VfsLfs2(flash), "/")
    os.chdir("/")
    sys.path[:] = [""]
    sys.modules.pop("bandwatch_boot", None)
    node = __import__("bandwatch_boot").load()
    return [node.detector.pipeline.checksum, sys.path[0], node.fallback]


def main(image_path, journal_path, cuts_path):
    with open(cuts_path) as file:
        cuts = json.load(file)
    with open(image_path, "rb") as file:
        flash = Flash(bytearray(file.read()))
    writes = []
    with open(journal_path, "rb") as file:
        while head := file.read(8):
            address, size = struct.unpack("<II", head)
            writes.append((address, file.read(size)))
    sys.modules["machine"] = Machine
    done = 0
    for completed, part in cuts:
        for address, data in writes[done:completed]:
            flash.image[address : address + len(data)] = data
        done, flash.torn = completed, {}
        if completed < len(writes):
            address, data = writes[completed]
            block = bytearray(flash.block(address // 4096))
            block[address % 4096 : address % 4096 + part] = data[:part]
            flash.torn[address // 4096] = memoryview(block)
        print("booted", json.dumps(boot(flash)))


main(*sys.argv[-3:])
