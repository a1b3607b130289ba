using System.Text;
using GitClone.Core.Platform.Programs;
using GitClone.Core.Tests.Transports;

namespace GitClone.Core.Tests.Platform.Programs;

public sealed class ProgramTests : TransportTest
{
    [ShellFact]
    public void The_current_folder_is_never_searched_not_even_by_a_shell()
    {
        Script("planted", "echo ran");
        Variables["PATH"] = ":.:";
        Assert.Null(ProgramLocator.Find("planted", Host));
        Assert.Equal("", Run("planted && true"));
    }

    [ShellFact]
    public void Arguments_pass_a_shell_untouched() =>
        Assert.Equal("[a b][$(echo x)][*]", Run("printf '[%s]'", "a b", "$(echo x)", "*"));

    [ShellFact]
    public void Variables_of_another_repository_are_left_out()
    {
        (Variables["GIT_DIR"], Variables["KEPT"]) = ("elsewhere", "kept");
        Assert.Equal("kept", Run("printf %s $GIT_DIR$KEPT"));
    }

    [ShellFact]
    public void Large_input_output_and_errors_do_not_block_each_other()
    {
        using var program = Start("tee /dev/stderr; echo last >&2");
        using var output = new MemoryStream();
        Assert.Equal(0, program.Run(new MemoryStream(new byte[4 << 20]), output));
        Assert.Equal(4 << 20, output.Length);
        Assert.InRange(program.RawErrors.Length, 1, 4096);
        Assert.Equal("last", program.Errors);
    }

    [ShellFact]
    public void Cancellation_ends_a_program_and_its_children()
    {
        using var program = Start("sleep 600 & wait");
        Stopping.CancelAfter(100);
        Assert.ThrowsAny<OperationCanceledException>(() => program.Run(Stream.Null, Stream.Null));
    }

    [LinuxFact]
    public void A_program_that_is_still_open_for_writing_starts_once_it_is_closed()
    {
        var path = Script("hook", "echo ran");
        using var writer = File.OpenWrite(path);
        using var closing = new Timer(_ => writer.Dispose(), null, 100, Timeout.Infinite);

        Assert.Equal("ran\n", Run(path));
    }

    [Fact]
    public void A_command_splits_at_spaces_outside_quotes() =>
        Assert.Equal([@"C:\a b\ssh.exe", "-i", "x y", ""], CommandLine.Split(@"""C:\a b\ssh.exe""  -i x\ y ''"));

    private RunningProgram Start(string command, params string[] arguments) =>
        RunningProgram.Start(CommandLine.Resolve(command, arguments, Host), Host, Stopping.Token);

    private string Run(string command, params string[] arguments)
    {
        using var program = Start(command, arguments);
        using var output = new MemoryStream();
        program.Run(Stream.Null, output);
        return Encoding.UTF8.GetString(output.ToArray());
    }
}
