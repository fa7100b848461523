"""Imported only by the process from which the workers are forked."""

from decide.service.worker import prepare

prepare()
