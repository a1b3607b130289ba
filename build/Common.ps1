# What all tasks share.
$Root = Split-Path $PSScriptRoot
$Artifacts = Join-Path $Root artifacts

function Get-Task([string] $Name) {
    (Get-ChildItem -LiteralPath "$Root/build/tasks" | Where-Object BaseName -EQ $Name).FullName
}

function Invoke-Dotnet {
    dotnet @args | Out-Host
    if ($LASTEXITCODE) {
        throw "'dotnet $args' ended with exit code $LASTEXITCODE."
    }
}

# Runs the action unless its outputs exist and its inputs are as they were when it last succeeded.
function Invoke-WhenChanged([string] $Name, [string[]] $Inputs, [string[]] $Outputs, [scriptblock] $Action) {
    $stamp = "$Artifacts/stamps/$Name"
    $state = Get-ChildItem -LiteralPath $Inputs -Recurse -File |
        ForEach-Object { "$($_.FullName) $($_.Length) $($_.LastWriteTimeUtc.Ticks)" } | Join-String -Separator "`n"
    $isComplete = -not $Outputs.Where({ -not [IO.Path]::Exists($_) }).Count
    if ($isComplete -and [IO.File]::Exists($stamp) -and [IO.File]::ReadAllText($stamp) -ceq $state) {
        return
    }
    $null = [IO.Directory]::CreateDirectory("$Artifacts/stamps")
    [IO.File]::Delete($stamp)
    & $Action
    [IO.File]::WriteAllText($stamp, $state)
}

# Restores a package of build/Tools.proj and returns its folder.
function Get-ToolPackage([string] $Tool, [string] $Runtime) {
    $project = "$Root/build/Tools.proj"
    $note = "$Artifacts/tools/$Tool$Runtime.txt"
    $known = [IO.File]::Exists($note) ? [IO.File]::ReadAllText($note).Trim() : ''
    Invoke-WhenChanged "tool-$Tool$Runtime" $project, "$Root/Directory.Packages.props" $known {
        Invoke-Dotnet msbuild $project -restore '-t:Locate' '-v:quiet' `
            "-p:Tool=$Tool" "-p:Runtime=$Runtime" "-p:Note=$note"
    }
    [IO.File]::ReadAllText($note).Trim()
}

function Remove-Folder([string[]] $Path) {
    $Path | Where-Object { [IO.Path]::Exists($_) } | ForEach-Object { Remove-Item -LiteralPath $_ -Recurse -Force }
}

# Runs a script in a new process of this PowerShell, which may be a dotnet tool.
function Invoke-PowerShell([string] $Script) {
    $program = [Environment]::ProcessPath
    $assembly = @([IO.Path]::GetFileNameWithoutExtension($program) -eq 'dotnet' ? "$PSHOME/pwsh.dll" : @())
    & $program @assembly -NoProfile -NonInteractive -File $Script @args | Out-Host
    if ($LASTEXITCODE) {
        throw "$(Split-Path $Script -Leaf) ended with exit code $LASTEXITCODE."
    }
}
