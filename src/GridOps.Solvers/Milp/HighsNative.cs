using System.Reflection;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace GridOps.Solvers.Milp;

internal sealed class HighsHandle() : SafeHandleZeroOrMinusOneIsInvalid(ownsHandle: true)
{
    protected override bool ReleaseHandle()
    {
        HighsNative.Destroy(handle);
        return true;
    }
}

/// <summary>The part of <c>highs_c_api.h</c> in use, for a build with 32-bit integers.</summary>
internal static unsafe partial class HighsNative
{
    public const int StatusError = -1;
    public const int RowWise = 2;
    public const int Minimise = 1;
    public const int ModelOptimal = 7;
    public const int ModelInfeasible = 8;
    public const int SolutionFeasible = 2;
    public const int SimplexInterruptCallback = 1;
    public const int IpmInterruptCallback = 2;
    public const int MipInterruptCallback = 6;

    private const string Library = "highs";

    static HighsNative() => NativeLibrary.SetDllImportResolver(typeof(HighsNative).Assembly, Resolve);

    [LibraryImport(Library, EntryPoint = "Highs_create")]
    public static partial HighsHandle Create();

    [LibraryImport(Library, EntryPoint = "Highs_destroy")]
    public static partial void Destroy(nint highs);

    [LibraryImport(Library, EntryPoint = "Highs_passMip")]
    public static partial int PassMip(
        HighsHandle highs,
        int columns,
        int rows,
        int entries,
        int format,
        int sense,
        double offset,
        ReadOnlySpan<double> costs,
        ReadOnlySpan<double> columnLower,
        ReadOnlySpan<double> columnUpper,
        ReadOnlySpan<double> rowLower,
        ReadOnlySpan<double> rowUpper,
        ReadOnlySpan<int> starts,
        ReadOnlySpan<int> indexes,
        ReadOnlySpan<double> weights,
        ReadOnlySpan<int> integrality
    );

    [LibraryImport(Library, EntryPoint = "Highs_setStringOptionValue", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetOption(HighsHandle highs, string option, string value);

    [LibraryImport(Library, EntryPoint = "Highs_setSparseSolution")]
    public static partial int SetSparseSolution(HighsHandle highs, int count, ReadOnlySpan<int> columns, ReadOnlySpan<double> values);

    /// <summary>The callback gets its type, a message, the data out, the data in and <paramref name="state"/>.</summary>
    [LibraryImport(Library, EntryPoint = "Highs_setCallback")]
    public static partial int SetCallback(HighsHandle highs, delegate* unmanaged<int, nint, nint, int*, nint, void> callback, nint state);

    [LibraryImport(Library, EntryPoint = "Highs_startCallback")]
    public static partial int StartCallback(HighsHandle highs, int type);

    [LibraryImport(Library, EntryPoint = "Highs_getCallbackDataOutItem", StringMarshalling = StringMarshalling.Utf8)]
    public static partial double* GetCallbackItem(nint dataOut, string name);

    [LibraryImport(Library, EntryPoint = "Highs_run")]
    public static partial int Run(HighsHandle highs);

    [LibraryImport(Library, EntryPoint = "Highs_getModelStatus")]
    public static partial int GetModelStatus(HighsHandle highs);

    [LibraryImport(Library, EntryPoint = "Highs_getIntInfoValue", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GetInfo(HighsHandle highs, string name, out int value);

    [LibraryImport(Library, EntryPoint = "Highs_getDoubleInfoValue", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GetInfo(HighsHandle highs, string name, out double value);

    [LibraryImport(Library, EntryPoint = "Highs_getSolution")]
    public static partial int GetSolution(
        HighsHandle highs,
        Span<double> columnValues,
        Span<double> columnDuals,
        Span<double> rowValues,
        Span<double> rowDuals
    );

    private static nint Resolve(string name, Assembly assembly, DllImportSearchPath? searchPath)
    {
        var (system, file) =
            OperatingSystem.IsWindows() ? ("win", "highs.dll")
            : OperatingSystem.IsMacOS() ? ("osx", "libhighs.1.dylib")
            : ("linux", "libhighs.so.1");
        var platform = $"{system}-{RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant()}";
        return NativeLibrary.Load(Path.Combine(AppContext.BaseDirectory, "runtimes", platform, "native", file));
    }
}
