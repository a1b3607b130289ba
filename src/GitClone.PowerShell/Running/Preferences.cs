using System.Reflection;

namespace GitClone.PowerShell.Running;

/// <summary>Reads PowerShell's common parameters, or where one is absent, its preference variable.</summary>
internal sealed class Preferences(PSCmdlet command)
{
    public bool IsWhatIf => Switch("WhatIf") ?? LanguagePrimitives.IsTrue(command.GetVariableValue("WhatIfPreference"));

    public bool AsksToConfirm => Switch("Confirm") ?? Variable("ConfirmPreference") is "LOW" or "MEDIUM";

    public bool ShowsVerbose => Switch("Verbose") ?? IsShown(Variable("VerbosePreference"));

    public bool ShowsDebug => Switch("Debug") ?? IsShown(Variable("DebugPreference"));

    public bool ShowsWarnings => IsShown(Action("WarningAction") ?? Variable("WarningPreference"));

    public bool ShowsProgress => IsShown(Action("ProgressAction") ?? Variable("ProgressPreference"));

    /// <summary>
    /// In a compiled cmdlet, -Debug makes PowerShell prompt at every verbose message and warning, which fails or hangs
    /// when nobody is there. This turns the switch into a plain DebugPreference of Continue. No public API can.
    /// </summary>
    public void KeepDebugFromPrompting()
    {
        const BindingFlags Internal = BindingFlags.Instance | BindingFlags.NonPublic;
        var runtime = command.CommandRuntime;
        if (Switch("Debug") == true
            && runtime.GetType().GetProperty("Debug", Internal) is { CanWrite: true } flag
            && runtime.GetType().GetProperty("DebugPreference", Internal) is { CanWrite: true } preference)
        {
            flag.SetValue(runtime, false);
            preference.SetValue(runtime, ActionPreference.Continue);
        }
    }

    private static bool IsShown(string? action) => action is not (null or "SILENTLYCONTINUE" or "IGNORE");

    private bool? Switch(string name) =>
        command.MyInvocation.BoundParameters.TryGetValue(name, out var value) ? LanguagePrimitives.IsTrue(value) : null;

    private string? Action(string name) =>
        command.MyInvocation.BoundParameters.GetValueOrDefault(name)?.ToString()?.ToUpperInvariant();

    private string? Variable(string name) => command.GetVariableValue(name)?.ToString()?.ToUpperInvariant();
}
