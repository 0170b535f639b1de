version: "2"

run:
  build-tags: [gate, peers, portaudio]

linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    misspell:
      locale: UK
      mode: restricted
      ignore-rules: [analyze]
    nolintlint:
      require-explanation: true
      require-specific: true
    # Imports point down: cmd, bench, scenarios, measure, channel, hybrid, dsp, internal.
    depguard:
      rules:
        internal:
          files: ["${base-path}/internal/**"]
          deny: [{pkg: github.com/tipring/tipring/dsp, desc: imports point down}]
        dsp:
          files: ["${base-path}/{internal,dsp}/**"]
          deny: [{pkg: github.com/tipring/tipring/hybrid, desc: imports point down}]
        hybrid:
          files: ["${base-path}/{internal,dsp,hybrid}/**"]
          deny: [{pkg: github.com/tipring/tipring/channel, desc: imports point down}]
        channel: # whose tests use the instruments
          files: ["${base-path}/{internal,dsp,hybrid,channel}/**", "!$test"]
          deny: [{pkg: github.com/tipring/tipring/measure, desc: imports point down}]
        measure:
          files: ["${base-path}/{internal,dsp,hybrid,channel,measure}/**"]
          deny: [{pkg: github.com/tipring/tipring/scenarios, desc: imports point down}]
        scenarios:
          files: ["${base-path}/{internal,dsp,hybrid,channel,measure,scenarios}/**"]
          deny: [{pkg: github.com/tipring/tipring/bench, desc: imports point down}]
  exclusions:
    presets: [std-error-handling]
    rules:
      # With them, an avo generator reads as assembly does.
      - {path: _generate/, text: dot-imports, linters: [revive]}

formatters:
  enable: [gofmt]
