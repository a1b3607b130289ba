using System.Management.Automation;

// Runs the script in the file that is named, and prints its output. Any error is a failure.
using var shell = PowerShell.Create();
foreach (var output in shell.AddScript(File.ReadAllText(args[0])).Invoke())
{
    Console.WriteLine(output);
}

foreach (var error in shell.Streams.Error)
{
    Console.Error.WriteLine(error);
}

return shell.Streams.Error.Count;
