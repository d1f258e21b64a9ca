# Jupyter Book's settings. Build with `teachkit book`, which runs the notebooks and fills in the contents.
title: Econometrics in Motion
author: the authors of Econometrics in Motion
logo: book/_static/logo.svg
only_build_toc_files: true

execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [amsmath, dollarmath, html_image]
  myst_dmath_double_inline: true

sphinx:
  extra_extensions:
    - teachkit._course.sphinx_extension
  config:
    language: en
    myst_heading_anchors: 4
    html_static_path: [book/_static]
    html_favicon: book/_static/logo.svg
    html_title: Econometrics in Motion
    html_show_copyright: false
    html_copy_source: false
    html_context:
      default_mode: auto
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    html_theme_options:
      logo:
        text: Econometrics in Motion
        alt_text: ""
      home_page_in_toc: false
      search_bar_text: Search the book
      use_download_button: false
      use_fullscreen_button: false
      navigation_with_keys: false  # the arrow keys belong to the sliders
      pygments_light_style: a11y-high-contrast-light
      pygments_dark_style: github-dark
      footer_content_items: [extra-footer.html]
      extra_footer: >-
        <p>Econometrics in Motion. The text is under CC BY 4.0 and the code under the MIT licence.
        Each data set keeps its own terms.</p>
    mathjax3_config:
      tex:
        inlineMath: [["\\(", "\\)"], ["$", "$"]]
      chtml:
        matchFontHeight: false  # it cannot be measured inside a folded block
        scale: 1.06
      options:
        enableMenu: false  # its choices load parts of MathJax that the book does not carry
