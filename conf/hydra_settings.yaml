# @package _global_
hydra:
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: multirun/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  callbacks:
    results:
      _target_: experiments._app.Results
  help:
    template: |
      ${hydra.help.header}
      Groups, chosen as group=option:

      $APP_CONFIG_GROUPS
      Keys, changed as a.b=value (docs/configuration.md gives their meanings):

      $CONFIG
      Sweep with -m key=1,2,3. Hydra's own options are under --hydra-help.
    header: python -m experiments.${hydra.job.config_name} [key=value ...]
