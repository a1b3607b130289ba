using System.Text.Json;

namespace GitClone.Core.Protocol.Lfs;

/// <summary>Reads a server's JSON, in which anything may be absent or of another type.</summary>
internal static class LfsJson
{
    /// <summary>Undefined for what is not JSON, or has text that is not Unicode.</summary>
    public static JsonElement Parse(byte[] body)
    {
        var text = body.AsSpan().StartsWith("\uFEFF"u8) ? body.AsMemory(3) : body;
        try
        {
            for (var reader = new Utf8JsonReader(text.Span); reader.Read();)
            {
                _ = reader.TokenType is JsonTokenType.String or JsonTokenType.PropertyName ? reader.GetString() : null;
            }

            using var document = JsonDocument.Parse(text);
            return document.RootElement.Clone();
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            return default;
        }
    }

    public static JsonElement? Member(this JsonElement owner, string name, JsonValueKind kind) =>
        owner.ValueKind == JsonValueKind.Object && owner.TryGetProperty(name, out var value) && value.ValueKind == kind
            ? value
            : null;

    public static string? Text(this JsonElement owner, string name) =>
        owner.Member(name, JsonValueKind.String)?.GetString();
}
