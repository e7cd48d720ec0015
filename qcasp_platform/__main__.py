from qcasp_platform.cli.app import main

main()
