"""`declarisk plugins`."""

from __future__ import annotations

from pathlib import Path

import click

from declarisk.cli import options


@click.command()
@options.plugin_option
def plugins(plugins: tuple[Path, ...]) -> None:
    """List the plugins, what each offers, and any that is broken."""
    from declarisk.hookspecs import API_VERSION
    from declarisk.project.starters import sample_sources
    from declarisk.registry import registry_with

    registry = registry_with(plugins)
    registry.call_all_hooks()
    for plugin in registry.plugins.values():
        click.secho(f"{plugin.name} {plugin.version}".strip(), bold=True)
        if plugin.fault:
            click.secho(f"  BROKEN: it {plugin.fault}", fg="red")
            continue
        offers = {what: names for what, names in plugin.offers.items() if names}
        methods = [registry.methods[name] for name in offers.get("methods", ())]
        if sheets := [row_type.sheet.name for method in methods for row_type in method.sheets]:
            offers["sheets"] = sheets
        for what, names in offers.items():
            click.echo(f"  {what}: {', '.join(names)}")
    click.echo(f"\nSamples: {', '.join(sample_sources())}\nPlugin API version: {API_VERSION}")
