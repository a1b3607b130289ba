namespace GitClone.Core.Configuration;

/// <summary>Changes a config file as 'git config' does, keeping all else that it holds.</summary>
public sealed class ConfigEditor
{
    /// <summary>The settings as they now stand, saved or not.</summary>
    public GitConfig Current => throw new NotImplementedException();

    /// <summary>A missing file is an empty one.</summary>
    public static ConfigEditor Open(string path) => throw new NotImplementedException();

    /// <summary>Replaces every value of the key.</summary>
    public void Set(string key, string value) => throw new NotImplementedException();

    public void Add(string key, string value) => throw new NotImplementedException();

    /// <summary>Removes every value of the key, and a section that this empties.</summary>
    public void Unset(string key) => throw new NotImplementedException();

    /// <summary>Writes atomically, and only if something changed.</summary>
    public void Save() => throw new NotImplementedException();
}
