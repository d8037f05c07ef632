from tools import ROOT


def test_the_work_pool_file_names_the_flows():
    import inspect

    import yaml

    from pumpreport.flows import inbox

    for deployment in yaml.safe_load((ROOT / "prefect.yaml").read_text())["deployments"]:
        module, name = deployment["entrypoint"].rsplit(".", 1)
        assert module == inbox.__name__
        inspect.signature(getattr(inbox, name).fn).bind(**deployment["parameters"])
