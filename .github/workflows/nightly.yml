name: Nightly campaign

on:
  schedule:
    - cron: "17 1 * * *"
  workflow_dispatch:
    inputs:
      time:
        description: How long to fuzz, such as 30m
        default: 3h

permissions:
  contents: read

# Each night goes on from the last one's folder, so two must not overlap.
concurrency: nightly

jobs:
  campaign:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: pip install tox

      # A cache entry cannot be changed, so each run saves its own and the next takes the newest.
      - name: Restore the last run's folder
        uses: actions/cache/restore@v5
        with:
          path: |
            qualcheck-out/nightly
            qualcheck-out/hypothesis
          key: nightly-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: nightly-

      - name: Fuzz, and test the properties
        run: tox -e nightly
        timeout-minutes: 340 # a job gets 360, and the steps below must still run
        env:
          QUALCHECK_TIME: ${{ inputs.time || '3h' }}

      - name: Keep the folder for the next run
        if: always()
        uses: actions/cache/save@v5
        with:
          path: |
            qualcheck-out/nightly
            qualcheck-out/hypothesis
          key: nightly-${{ github.run_id }}-${{ github.run_attempt }}

      # Rewritten first, since a campaign that was killed leaves the previous night's.
      - name: Show the report on the run's page
        if: always()
        run: |
          .tox/nightly/bin/qualcheck report qualcheck-out/nightly
          head -c 1000000 qualcheck-out/nightly/report.md >> "$GITHUB_STEP_SUMMARY"

      - name: Publish the reports and the findings
        if: always()
        uses: actions/upload-artifact@v6
        with:
          name: nightly-${{ github.run_attempt }}
          path: qualcheck-out

  lowest:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Test with the lowest versions that we declare
        run: make lowest
