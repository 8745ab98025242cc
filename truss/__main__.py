from truss.cli import main

main()
