import click

serve = click.Command("serve")
