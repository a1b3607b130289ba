using GitClone.Core.Configuration;

namespace GitClone.Core.Cloning.Writing;

/// <summary>The hooks that config defines with hook.&lt;name&gt;.event and hook.&lt;name&gt;.command.</summary>
internal static class ConfiguredHooks
{
    /// <summary>False if hook.&lt;event&gt;.enabled turns off all hooks of the event.</summary>
    public static bool IsEnabled(string hookEvent, GitConfig settings) =>
        settings.GetBool($"hook.{hookEvent}.enabled") != false;

    /// <summary>The enabled hooks of the event, in the order in which they were last given that event.</summary>
    public static List<(string Name, string? Command)> For(string hookEvent, GitConfig settings)
    {
        List<string> names = [];
        foreach (var (key, value) in settings.Entries)
        {
            if (ConfigKey.IsInSection(key, "hook") && ConfigKey.Name(key) == "event" &&
                ConfigKey.Subsection(key) is { } name && (value == hookEvent || value == ""))
            {
                // An empty value clears the hook's events.
                names.Remove(name);
                if (value == hookEvent)
                {
                    names.Add(name);
                }
            }
        }

        return names.FindAll(name => settings.GetBool($"hook.{name}.enabled") != false)
            .ConvertAll(name => (name, settings.Get($"hook.{name}.command")));
    }
}
