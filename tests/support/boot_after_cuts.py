"""For MicroPython. Arguments: IMAGE, JOURNAL, CUTS. Boots the flash as each power cut would have left it.

The journal holds every write of an update. A cut is (writes completed, bytes done of the next one).
"""

import json
import struct
import sys

import sim_flash


class Machine:
    Pin = SPI = Timer = None


def main(image_path, journal_path, cuts_path):
    flash, journal = sim_flash.Flash(image_path), open(journal_path, "rb")  # noqa: SIM115
    with open(cuts_path) as file:
        cuts = json.load(file)
    sys.modules["machine"], sys.path[:] = Machine, [""]
    done, address, data = -1, 0, b""
    for completed, part in cuts:
        while done < completed:
            flash.program(address, data)
            address, size = struct.unpack("<II", journal.read(8) or bytes(8))
            done, data = done + 1, journal.read(size)
        flash.program(address, data[:part])
        flash.mount()
        sys.modules.pop("bandwatch_boot", None)
        node = __import__("bandwatch_boot").load()
        print("booted", json.dumps([node.detector.pipeline.checksum, sys.path[0], node.fallback]))
        del node


main(*sys.argv[-3:])
