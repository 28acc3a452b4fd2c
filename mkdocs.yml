# The manual. Installing sondeval builds it, and the service shows it at /docs/.
site_name: sondeval
site_dir: reports/manual
use_directory_urls: false
theme:
  name: null
  custom_dir: tools/manual_theme
  include_search_page: true
markdown_extensions:
  - toc: {permalink: "#", toc_depth: 3}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_root_toc_entry: false
            show_source: false
            show_bases: false
            show_labels: false
            show_if_no_docstring: true
            show_signature_annotations: true
            separate_signature: true
            heading_level: 2
            members_order: [__all__, source]
            filters: ["!^_", "^__version__$"]
            docstring_style: null
hooks: [tools/manual_theme/roles.py]
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
nav:
  - Overview: index.md
  - tutorial.md
  - How to:
      - how-to/operators.md
      - how-to/reviewers.md
      - how-to/reports.md
      - how-to/running.md
      - how-to/people-and-sites.md
      - how-to/fetching.md
      - how-to/stored-data.md
      - how-to/other-models.md
  - Concepts:
      - concepts/adequacy.md
      - concepts/collocation.md
      - concepts/references.md
      - concepts/quality-control.md
      - concepts/forward-model.md
      - concepts/retrieval.md
      - concepts/error-budget.md
      - concepts/statistics.md
  - Reference:
      - reference/commands.md
      - reference/api.md
      - reference/library.md
      - reference/formats.md
      - reference/iasi.md
      - reference/cris.md
      - reference/settings.md
      - reference/accuracy.md
      - reference/speed.md
      - architecture.md
