using System.Globalization;
using System.Net.Sockets;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Resume;

/// <summary>
/// A plan's options as the fields of the state file. The names are part of its format, and a field that is absent has
/// its default, so an option can be added without a new version.
/// </summary>
internal static class StoredOptions
{
    public static List<KeyValuePair<string, string>> ToFields(CloneOptions options)
    {
        List<KeyValuePair<string, string>> fields = [];
        Text("Url", options.Url);
        Text("Branch", options.Branch);
        Text("Origin", options.Origin);
        Text("Revision", options.Revision);
        Number("Depth", options.Depth);
        Number("ShallowSince", options.ShallowSince?.ToUnixTimeSeconds());
        Texts("ShallowExclude", options.ShallowExclude);
        Choice("SingleBranch", options.SingleBranch);
        Switch("NoTags", options.NoTags);
        Choice("RejectShallow", options.RejectShallow);
        Switch("Bare", options.Bare);
        Switch("Mirror", options.Mirror);
        Switch("NoCheckout", options.NoCheckout);
        Switch("Sparse", options.Sparse);
        Texts("SparsePath", options.SparsePath);
        Text("Filter", options.Filter);
        Choice("AlsoFilterSubmodules", options.AlsoFilterSubmodules);
        Switch("RecurseSubmodules", options.RecurseSubmodules);
        Texts("SubmodulePath", options.SubmodulePath);
        Choice("ShallowSubmodules", options.ShallowSubmodules);
        Choice("RemoteSubmodules", options.RemoteSubmodules);
        Number("Jobs", options.Jobs);
        Choice("Local", options.Local);
        Switch("NoHardlinks", options.NoHardlinks);
        Switch("Shared", options.Shared);
        Texts("Reference", options.Reference);
        Texts("ReferenceIfAble", options.ReferenceIfAble);
        Switch("Dissociate", options.Dissociate);
        Text("BundleUri", options.BundleUri is null ? null : SecretSettings.Storable(options.BundleUri));
        Texts("Seed", new List<string>(options.Seed).ConvertAll(SecretSettings.Storable));
        Text("Template", options.Template);
        Text("WorkTree", options.SeparateGitDir is null ? null : options.Path);
        foreach (var entry in options.Config)
        {
            Text("Config", entry.Value is null ? entry.Key : $"{entry.Key}\n{entry.Value}");
        }

        Switch("Reftable", options.RefFormat == RefFormat.Reftable);
        Text("UploadPack", options.UploadPack);
        Texts("ServerOption", options.ServerOption);
        Switch("IPv4", options.AddressFamily == AddressFamily.InterNetwork);
        Switch("IPv6", options.AddressFamily == AddressFamily.InterNetworkV6);
        Switch("SkipLfs", options.SkipLfs);
        Text("Submodule.Commit", options.Submodule?.Commit.ToString());
        Number("Submodule.Level", options.Submodule?.Level);
        Text("Submodule.TrackedBranch", options.Submodule?.TrackedBranch);
        return fields;

        void Text(string name, string? value)
        {
            if (value is not null)
            {
                fields.Add(new(name, value));
            }
        }

        void Texts(string name, IReadOnlyList<string> values)
        {
            foreach (var value in values)
            {
                Text(name, value);
            }
        }

        void Number(string name, long? value) => Text(name, value?.ToString(CultureInfo.InvariantCulture));

        void Choice(string name, bool? value) =>
            Text(name, value switch { true => "true", false => "false", _ => null });

        void Switch(string name, bool value) => Text(name, value ? "true" : null);
    }

    /// <summary>The path is that of the work tree where the git directory is separate, and else null.</summary>
    public static CloneOptions FromFields(ILookup<string, string> fields)
    {
        return new CloneOptions
        {
            Url = Text("Url") ?? throw new FormatException(),
            Branch = Text("Branch"),
            Origin = Text("Origin"),
            Revision = Text("Revision"),
            Depth = Number("Depth"),
            ShallowSince = Text("ShallowSince") is { } seconds
                ? DateTimeOffset.FromUnixTimeSeconds(long.Parse(seconds, CultureInfo.InvariantCulture))
                : null,
            ShallowExclude = [.. fields["ShallowExclude"]],
            SingleBranch = Choice("SingleBranch"),
            NoTags = Switch("NoTags"),
            RejectShallow = Choice("RejectShallow"),
            Bare = Switch("Bare"),
            Mirror = Switch("Mirror"),
            NoCheckout = Switch("NoCheckout"),
            Sparse = Switch("Sparse"),
            SparsePath = [.. fields["SparsePath"]],
            Filter = Text("Filter"),
            AlsoFilterSubmodules = Choice("AlsoFilterSubmodules"),
            RecurseSubmodules = Switch("RecurseSubmodules"),
            SubmodulePath = [.. fields["SubmodulePath"]],
            ShallowSubmodules = Choice("ShallowSubmodules"),
            RemoteSubmodules = Choice("RemoteSubmodules"),
            Jobs = Number("Jobs"),
            Local = Choice("Local"),
            NoHardlinks = Switch("NoHardlinks"),
            Shared = Switch("Shared"),
            Reference = [.. fields["Reference"]],
            ReferenceIfAble = [.. fields["ReferenceIfAble"]],
            Dissociate = Switch("Dissociate"),
            BundleUri = Text("BundleUri"),
            Seed = [.. fields["Seed"]],
            Template = Text("Template"),
            Path = Text("WorkTree"),
            Config = [.. fields["Config"].Select(entry => entry.Split('\n', 2)).Select(ToEntry)],
            RefFormat = Switch("Reftable") ? RefFormat.Reftable : RefFormat.Files,
            UploadPack = Text("UploadPack"),
            ServerOption = [.. fields["ServerOption"]],
            AddressFamily = Switch("IPv4") ? AddressFamily.InterNetwork
                : Switch("IPv6") ? AddressFamily.InterNetworkV6
                : AddressFamily.Unspecified,
            SkipLfs = Switch("SkipLfs"),
            Submodule = Text("Submodule.Commit") is { } commit
                ? new SubmoduleRole(
                    ObjectId.Parse(commit), Number("Submodule.Level") ?? 1, Text("Submodule.TrackedBranch"))
                : null,
        };

        string? Text(string name) => fields[name].LastOrDefault();

        int? Number(string name) => Text(name) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : null;

        bool? Choice(string name) => Text(name) is { } text ? bool.Parse(text) : null;

        bool Switch(string name) => Choice(name) == true;
    }

    private static ConfigEntry ToEntry(string[] parts) => new(parts[0], parts.Length > 1 ? parts[1] : null);
}
