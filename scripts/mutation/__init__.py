"""Mutation testing: does a test fail when a line of the source is broken?"""
