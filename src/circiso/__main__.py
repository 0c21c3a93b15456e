from circiso.cli.main import main

main()
