# Runs the benchmarks. docs/performance.md lists their arguments.
& (Get-Task Build)
Push-Location -LiteralPath $Root
try {
    Invoke-Dotnet run --configuration Release --project benchmarks/GitClone.Benchmarks '--' @args
}
finally {
    Pop-Location
}
