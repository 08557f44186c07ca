from cagecore._cli.main import main

main()
