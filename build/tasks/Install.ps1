# Packages the module for this machine and installs it, so that every session finds it by name.
param([ValidateSet('CurrentUser', 'AllUsers')] [string] $Scope = 'CurrentUser')

. "$Root/build/Layout.ps1"
$package = & (Get-Task Package) -Runtime (Get-LocalRuntime)
$repository = "GitClone-$(New-Guid)"
Register-PSResourceRepository $repository -Uri (Split-Path $package) -Trusted
try {
    Install-PSResource GitClone -Repository $repository -Scope $Scope -Reinstall -Quiet
}
finally {
    Unregister-PSResourceRepository $repository
}
Get-InstalledPSResource GitClone -Scope $Scope | Format-List Name, Version, InstalledLocation
