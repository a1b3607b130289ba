# Parameters of Invoke-GitClone as the flags that ask git for the same.
function ConvertTo-GitFlag([hashtable] $Parameters) {
    $flags = foreach ($name in $Parameters.Keys | Sort-Object) {
        $flag = ($name -creplace '(?<=.)[A-Z]', '-$0').ToLowerInvariant()
        foreach ($value in $Parameters[$name]) {
            switch ($name) {
                'Seed' { break }
                'AddressFamily' { @{ Any = @(); IPv4 = '-4'; IPv6 = '-6' }[$value]; break }
                'RefFormat' { "--$flag=$($value.ToLowerInvariant())"; break }
                { $value -is [bool] } { $value ? "--$flag" : "--no-$flag"; break }
                default { "--$flag=$value" }
            }
        }
    }
    , [string[]] @($flags)
}

# Turns each table of parameters into a case for -ForEach, with a Title to name the test by.
filter ConvertTo-OptionCase {
    $table = $_
    $words = $table.Keys | Sort-Object | ForEach-Object {
        $value = "$($table[$_])".Replace([GitClone.TestKit.Samples]::Root, 'samples')
        $table[$_] -isnot [bool] ? "-$_ $value" : $table[$_] ? "-$_" : "-${_}:false"
    }
    @{ Title = $words ? "$words" : 'no options'; Parameters = $table }
}

# The seeds of a random test: a few, or as many as the environment variable says.
function Get-SeedRange([string] $Variable, [int] $Default) {
    1..[int] ([Environment]::GetEnvironmentVariable($Variable) ?? $Default)
}

# One choice from each list of alternatives, or none from it, merged into one table of parameters.
function Get-RandomOption([random] $Random, [hashtable[][]] $Alternatives, [double] $Chance) {
    $parameters = @{}
    foreach ($choices in $Alternatives) {
        if ($Random.NextDouble() -lt $Chance) {
            $parameters += $choices[$Random.Next($choices.Count)]
        }
    }
    $parameters
}
