site_name: LeDHT
theme:
  name: mkdocs
  highlightjs: false # It would come from another site, and a classroom may be offline.
  color_mode: auto
markdown_extensions: [tables]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warnings: false }
            heading_level: 2
            merge_init_into_class: true
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_signature_annotations: false
validation:
  omitted_files: warn
  anchors: warn
nav:
  - index.md
  - installing.md
  - Tasks:
      - cars.md
      - optics.md
      - samples.md
      - reflectance.md
      - tuning.md
      - export.md
      - teaching.md
  - Ways in:
      - dashboard.md
      - library.md
      - command-line.md
      - formats.md
      - screening.md
      - saved-files.md
  - How well, and how:
      - accuracy-cars.md
      - materials.md
      - accuracy-samples.md
      - accuracy.md
      - accuracy-screening.md
      - performance.md
      - method.md
  - reference.md
  - development.md
