from fragchain.cli import main

main()
