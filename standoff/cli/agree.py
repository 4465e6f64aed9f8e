import click

agree = click.Command("agree")
