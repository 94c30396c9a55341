#!/usr/bin/env node
import { runCommand } from '../build/esm/command.js'

process.exitCode = runCommand(process.argv.slice(2))
