from railgpu_cli.main import main

main()
