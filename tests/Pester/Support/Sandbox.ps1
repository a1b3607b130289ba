# A scratch folder, environment and servers that last for one test.

# Moves to the empty folder Ours, with a home of its own and no git configuration. git clones into Theirs.
function Enter-Sandbox {
    $scratch = [GitClone.TestKit.Scratch]::new()
    $script:Sandbox = [pscustomobject]@{
        Root      = $scratch.Root
        Ours      = [IO.Directory]::CreateDirectory($scratch.PathOf('ours')).FullName
        Theirs    = [IO.Directory]::CreateDirectory($scratch.PathOf('theirs')).FullName
        Home      = [IO.Directory]::CreateDirectory($scratch.PathOf('home')).FullName
        Scratch   = $scratch
        Resources = [Collections.Generic.Stack[IDisposable]]::new()
        Children  = [Collections.Generic.List[psobject]]::new()
        Variables = [Environment]::GetEnvironmentVariables()
        Location  = (Get-Location).Path
    }
    foreach ($name in @($script:Sandbox.Variables.Keys) -match '^GIT_(?!EXEC_PATH)|_proxy$|^XDG_CONFIG_HOME$') {
        Remove-Item -LiteralPath "env:$name"
    }
    $env:GIT_CONFIG_NOSYSTEM = '1'
    $env:GIT_CONFIG_GLOBAL = $scratch.Write('home/.gitconfig', '')
    $env:GIT_TERMINAL_PROMPT = '0'
    $env:HOME = $script:Sandbox.Home
    Set-Location -LiteralPath $script:Sandbox.Ours
    $script:Sandbox
}

function Exit-Sandbox {
    $script:Sandbox.Children | ForEach-Object { Stop-ChildShell $_ }
    Set-Location -LiteralPath $script:Sandbox.Location
    foreach ($name in [Environment]::GetEnvironmentVariables().Keys) {
        if (-not $script:Sandbox.Variables.Contains($name)) {
            Remove-Item -LiteralPath "env:$name"
        }
    }
    foreach ($variable in $script:Sandbox.Variables.GetEnumerator()) {
        [Environment]::SetEnvironmentVariable($variable.Key, $variable.Value)
    }
    foreach ($resource in $script:Sandbox.Resources) {
        $resource.Dispose()
    }
    $script:Sandbox.Scratch.Dispose()
}

# Serves a folder, by default the samples, until the sandbox ends. Dials are properties of GitServer.
function Start-GitServer([string] $Root = [GitClone.TestKit.Samples]::Root, [hashtable] $Dials = @{}) {
    $server = [GitClone.TestKit.GitServer]::new($Root)
    $script:Sandbox.Resources.Push($server)
    foreach ($dial in $Dials.GetEnumerator()) {
        $server.($dial.Key) = $dial.Value -is [array] ? [string[]] $dial.Value : $dial.Value
    }
    $server
}

function Get-SamplePath([string] $Name) {
    [GitClone.TestKit.Samples]::PathOf($Name)
}

function Get-SampleUrl([string] $Name) {
    [uri]::new((Get-SamplePath $Name), 'Absolute').AbsoluteUri
}

# The folder of the medium sample, or repo.git or repo.bundle in it.
function Get-MediumPath([string] $Name) {
    [IO.Path]::Combine([GitClone.TestKit.Samples]::MediumRoot, $Name)
}

function Get-PackFile([string] $GitDirectory) {
    [GitClone.TestKit.Samples]::PackOf((Convert-Path -LiteralPath $GitDirectory))
}

# A RepoBuilder for served/<Name> in the sandbox: empty, or a copy of the bare repository at From.
function New-Repository([string] $Name = 'repo.git', [string] $From, [switch] $Sha256) {
    $path = Join-Path $script:Sandbox.Root 'served' $Name
    $From ? [GitClone.TestKit.Samples]::Copy($From, $path) : [GitClone.TestKit.RepoBuilder]::new($path, $Sha256)
}

# Writes a file under the sandbox's root and returns its path.
function New-SandboxFile([string] $Name, [string] $Text = '', [switch] $Executable) {
    $scratch = $script:Sandbox.Scratch
    $Executable ? $scratch.WriteProgram($Name, $Text) : $scratch.Write($Name, $Text)
}

# Adds "key=value" settings to the user's git configuration, for the module and for git.
function Add-UserConfig([string[]] $Setting) {
    foreach ($pair in $Setting) {
        $key, $value = $pair -split '=', 2
        Invoke-Git . config --global --add $key $value
    }
}

# Invoke-Git <folder> <arguments>: the lines that git prints, in the sandbox's environment. Throws if git fails.
function Invoke-Git([string] $Folder) {
    (Get-GitReply $Folder @($args | ForEach-Object { $_ })).EnsureSuccess().Lines
}

function Get-GitReply([string] $Folder, [string[]] $Arguments) {
    $variables = [Collections.Generic.Dictionary[string, string]]::new()
    Get-ChildItem env:GIT_* | ForEach-Object { $variables[$_.Name] = $_.Value }
    $variables['GIT_CEILING_DIRECTORIES'] = $script:Sandbox.Root
    [GitClone.TestKit.Git]::Execute((Convert-Path -LiteralPath $Folder), $Arguments, $null, $variables)
}

function New-Secret([string] $Text) {
    ConvertTo-SecureString $Text -AsPlainText -Force
}

function New-Credential([string] $UserName, [string] $Password) {
    [pscredential]::new($UserName, (New-Secret $Password))
}

# Skips the running test when the git on this machine is too old to be its server or its oracle.
function Skip-UnlessGit([version] $Version, [string] $Feature) {
    if (-not [GitClone.TestKit.Git]::IsAtLeast($Version.Major, $Version.Minor)) {
        Set-ItResult -Skipped -Because "$Feature needs git $Version; GITCLONE_TEST_GIT can name one"
    }
}

function Skip-OnWindows([string] $Because) {
    if ($IsWindows) {
        Set-ItResult -Skipped -Because $Because
    }
}

# For tests that need Linux's own files or tools, such as /proc or strace, which do not work under an emulator.
function Skip-UnlessLinux([string] $Because) {
    if (-not $IsLinux -or [GitClone.TestKit.Emulation]::IsActive) {
        Set-ItResult -Skipped -Because $Because
    }
}

function Wait-Until([scriptblock] $Condition, [int] $Seconds = 60) {
    $deadline = [datetime]::UtcNow.AddSeconds($Seconds)
    while (-not (& $Condition)) {
        if ([datetime]::UtcNow -gt $deadline) {
            throw "Still false after $Seconds seconds: $Condition"
        }
        [Threading.Thread]::Sleep(5)
    }
}
