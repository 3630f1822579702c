from tvsat.cli import main

main()
