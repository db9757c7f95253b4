#lang ./records-update.rules
({a = {b = {}}} with a = {}).a.b
