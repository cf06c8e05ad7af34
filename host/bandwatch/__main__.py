from bandwatch.cli import main

main()
