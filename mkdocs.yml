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
  - Tasks:
      - optics.md
      - reflectance.md
      - cars.md
      - tuning.md
      - teaching.md
  - Ways in:
      - dashboard.md
      - library.md
      - command-line.md
      - formats.md
      - saved-files.md
  - How well, and how:
      - materials.md
      - accuracy.md
      - performance.md
      - method.md
  - reference.md
  - development.md
