# Checks the site's files on every push, and publishes the JUnit files.
# Set the repository variable GEARSTATION to the git+https address of your copy of Gear Station.
name: bench
on: [push, pull_request]

jobs:
  simulate:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install "gearstation[test] @ ${{ vars.GEARSTATION }}"
      - run: station procedures check --site site
      - run: pytest --junitxml results/tests.xml
      - run: station run PMG-14A-100-M --serial CI --sim --site site --data records --junit results/unit.xml
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: junit
          path: results/*.xml
