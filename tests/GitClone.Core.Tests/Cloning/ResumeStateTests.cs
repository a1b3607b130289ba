using System.Net.Sockets;
using System.Reflection;
using System.Text;
using GitClone.Core.Cloning;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Tests.Cloning;

public sealed class ResumeStateTests
{
    // These say where a clone is, which the folder itself tells, or what to do with one that exists.
    private static readonly string[] Locating =
    [
        "Path", "DestinationRoot", "Layout", "SeparateGitDir", "IfExists", "Clean", "CleanExclude", "Force", "Repair",
        "RetentionDays", "FetchOnly", "KeepReplacedRefs",
    ];

    public static TheoryData<string> Options => [.. Properties().Select(property => property.Name).Except(Locating)];

    [Theory]
    [MemberData(nameof(Options))]
    public void Every_option_is_remembered(string name)
    {
        var property = Properties().Single(property => property.Name == name);
        var options = new CloneOptions { Url = "https://example.com/a.git" };
        var value = Sample(Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType);
        property.SetValue(options, value);

        Assert.Equivalent(value, property.GetValue(ResumeState.Parse(ResumeState.Format(options))), strict: true);
    }

    [Fact]
    public void Version_1_is_read_and_written_as_documented()
    {
        var state = "gitclone-resume 1\nUrl=https://example.com/team/app.git\nOrigin=origin\nDepth=1\ncrc32 B76B0AF9\n";
        var options = ResumeState.Parse(Encoding.UTF8.GetBytes(state));
        Assert.Equal(("https://example.com/team/app.git", "origin", 1), (options.Url, options.Origin, options.Depth));
        Assert.Equal(state, Encoding.UTF8.GetString(ResumeState.Format(options)));
    }

    [Fact]
    public void Any_flipped_bit_or_cut_is_noticed()
    {
        var state = ResumeState.Format(new CloneOptions { Url = "https://example.com/a.git", Depth = 3 });
        var flipped = Enumerable.Range(0, 8 * state.Length)
            .Select(bit =>
                state.Select((value, at) => (byte)(at == bit / 8 ? value ^ (1 << (bit % 8)) : value)).ToArray());
        Assert.All(
            flipped.Concat(Enumerable.Range(0, state.Length).Select(length => state[..length])),
            damaged => Assert.Equal(
                ErrorId.NotResumable, Assert.Throws<CloneException>(() => ResumeState.Parse(damaged)).Id));
    }

    [Fact]
    public void Addresses_of_downloads_lose_their_secrets()
    {
        var options = new CloneOptions
        {
            Url = "https://example.com/a.git",
            BundleUri = "https://ann:canary@example.com/a.bundle",
            Seed = ["https://example.com/a.pack?sv=1&sig=canary"],
        };
        Assert.DoesNotContain("canary", Encoding.UTF8.GetString(ResumeState.Format(options)), StringComparison.Ordinal);
    }

    private static IEnumerable<PropertyInfo> Properties() => typeof(CloneOptions)
        .GetProperties(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
        .Where(property => property.CanWrite);

    private static object Sample(Type type) => new object[]
    {
        "100%0A\n= größe",
        true,
        7,
        DateTimeOffset.FromUnixTimeSeconds(1_600_000_000),
        new[] { "a", "b=c" },
        new ConfigEntry[] { new("a.b=c.d", "e\nf"), new("a.flag", null) },
        RefFormat.Reftable,
        AddressFamily.InterNetworkV6,
        new SubmoduleRole(ObjectId.Parse(new string('a', 40)), 2, "HEAD"),
    }.Single(type.IsInstanceOfType);
}
