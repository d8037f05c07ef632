# For a Prefect work pool, in place of `pumpreport serve`. Set the pool, the folders and the time zone, then:
#     prefect deploy --all
# The workers need pumpreport installed, and the two folders mounted.
name: pumpreport
pull: []

deployments:
  - name: inbox
    entrypoint: pumpreport.flows.inbox.process_inbox
    parameters:
      paths: [/srv/pump-tests/inbox]
      out: /srv/pump-tests/out
      workers: 2
      settle_seconds: 60
    concurrency_limit:
      limit: 1
      collision_strategy: CANCEL_NEW
    schedules:
      - cron: "*/5 * * * *"
        timezone: Asia/Shanghai
    work_pool:
      name: pumpreport

  - name: verify
    entrypoint: pumpreport.flows.inbox.verify_archive
    parameters:
      out: /srv/pump-tests/out
    schedules:
      - cron: "0 2 * * *"
        timezone: Asia/Shanghai
    work_pool:
      name: pumpreport

  # One such entry for each model whose curves are to be renewed.
  - name: model
    entrypoint: pumpreport.flows.models.model_curves
    parameters:
      out: /srv/pump-tests/out
      model: IS 100-65-250
      files: [/srv/pump-tests/data-sheets/IS 100-65-250.pdf]
    schedules:
      - cron: "0 3 1 * *"
        timezone: Asia/Shanghai
    work_pool:
      name: pumpreport
