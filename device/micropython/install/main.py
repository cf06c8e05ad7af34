# Starts the bandwatch node. Edit it freely: `bandwatch flash` keeps a main.py that imports bandwatch_boot.
import bandwatch_boot

node = bandwatch_boot.load()
node.run()
