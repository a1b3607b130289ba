#Requires -Version 7.4
<#
.SYNOPSIS
Builds, tests and packages GitClone. Each task is a script in build/tasks, and takes the arguments after its name.

.EXAMPLE
./build.ps1

.EXAMPLE
./build.ps1 Test Bulk
#>
param(
    [ValidateSet('Build', 'Clone', 'Test', 'Lint', 'Help', 'Clean', 'Fuzz', 'Benchmark', 'Package', 'Install')]
    [string] $Task = 'Build'
)

$ErrorActionPreference = 'Stop'
Set-StrictMode -Version 3
. "$PSScriptRoot/build/Common.ps1"
$global:LASTEXITCODE = 0
& (Get-Task $Task) @args
exit $LASTEXITCODE
