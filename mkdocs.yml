# The manual as a site. Zensical reads this file.
site_name: pumpreport
site_dir: build/manual
use_directory_urls: false

theme:
  font: false # or each page would fetch its fonts from the network
  features: [navigation.tabs, navigation.footer]
markdown_extensions:
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true

nav:
  - Contents: index.md
  - Guide:
      - guide/first-report.md
      - guide/production-line.md
      - guide/witnessed-test.md
      - guide/trim.md
      - guide/station.md
      - guide/vortex.md
      - guide/prototype.md
      - guide/approving.md
      - guide/audit.md
  - Methods:
      - curves.md
      - logs.md
      - meters.md
      - acceptance.md
      - npsh.md
      - factory-tests.md
      - accuracy.md
      - models.md
      - reference.md
      - cutting.md
      - advice.md
      - station.md
      - vortex.md
      - prototype.md
      - energy.md
      - service.md
  - Reference:
      - glossary.md
      - input.md
      - sheet.md
      - orders.md
      - reports.md
      - register.md
      - archive.md
      - web.md
      - commands.md
      - first-report.md
      - api.md
  - For administrators:
      - install.md
      - windows.md
      - operation.md
      - monitoring.md
      - prefect.md
      - backup.md
      - upgrading.md
      - performance.md
      - architecture.md
  - 中文:
      - zh/first-report.md
      - zh/production-line.md
      - zh/approving.md
      - quickstart.zh.md
