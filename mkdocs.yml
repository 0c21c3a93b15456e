# The manual, which a bench with no network must be able to read. mkdocs_hooks.py makes its menu.
site_name: circiso
site_dir: manual
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false # it would come from the network
  navigation_depth: 2
extra_css: [manual.css]
hooks: [mkdocs_hooks.py]
plugins:
  - search:
      lang: [en, ru]
      min_search_length: 2
# manual.css takes the system's fonts, so only the theme's icons are needed.
exclude_docs: |
  css/fonts/*
  !css/fonts/fontawesome-webfont.woff2
validation:
  anchors: warn
  absolute_links: warn
  omitted_files: warn
  unrecognized_links: warn
