using System.Text;
using CsCheck;
using GridOps.Files;
using GridOps.Files.Series;

namespace GridOps.Tests.Files;

/// <summary>
/// The forms that series come in. The site is one hour ahead of UTC in winter, and all that is expected is in UTC and MW.
/// </summary>
public sealed class SeriesFormTests
{
    private const string Instants = "15 11:00 0.1 | 15 12:00 0.2";
    private const string Hours = "15 11:00-12:00 0.1 | 15 12:00-13:00 0.2";
    private const string FromMidnight = "14 23:00-00:00 0.1 | 15 00:00-01:00 0.2";

    [Theory]
    [InlineData("time,Load (kW)\n2026-01-15 12:00,100\n2026-01-15 13:00,200", Instants)]
    [InlineData("Zeit;Verbrauch [W]\n15.01.2026 12:00;100.000,0\n15.01.2026 13:00;200.000,0", Instants)]
    [InlineData(",load_mw\n2026-01-15 12:00:00,0.1\n2026-01-15 13:00:00,0.2", Instants)]
    [InlineData("time,load\n,kW\n2026-01-15 12:00,100\n2026-01-15 13:00,200", Instants)]
    [InlineData("time,load_kw\n1768474800,100\n1768478400,200", Instants)]
    [InlineData("epoch,load_kw\n1768474800000,100\n1768478400000,200", Instants)]
    [InlineData("time,load_kw\n202601151200,100\n202601151300,200", Instants)]
    [InlineData("Year,Month,Day,Hour,Minute,load_kw\n2026,1,15,12,0,100\n2026,1,15,13,0,200", Instants)]
    [InlineData("tag,time,value\nload_kw,2026-01-15 12:00,100\nbreaker,2026-01-15 12:00,1\nload_kw,2026-01-15 13:00,200", Instants)]
    [InlineData("TagName,Timestamp,Value,Unit\nload,2026-01-15 13:00,200,kW\nload,2026-01-15 12:00,100,kW", Instants)]
    [InlineData("Time (UTC),load_kw\n2026-01-15 11:00,100\n2026-01-15 12:00,200", Instants)]
    [InlineData("time_local,time_utc,load_kw\n2026-01-15 06:00,2026-01-15 11:00,100\n2026-01-15 07:00,2026-01-15 12:00,200", Instants)]
    [InlineData("Timestamp [America/New_York],load_kw\n2026-01-15 06:00,100\n2026-01-15 07:00,200", Instants)]
    [InlineData("timezone,GMT\n\ntime,load_kw\n2026-01-15 11:00,100\n2026-01-15 12:00,200", Instants)]
    [InlineData("# All times are in UTC+2\ntime,load_kw\n2026-01-15 13:00,100\n2026-01-15 14:00,200", Instants)]
    [InlineData("time,tz,load_kw\n2026-01-15 11:00,Europe/Lisbon,100\n2026-01-15 07:00,EST,200", Instants)]
    [InlineData("time,load_kw\n2026-01-15 10:00-01:00,100\n2026-01-15 11:00-01:00,200", Instants)]
    [InlineData("time,load_kw\n2026-01-15 12:00,100\n2026-01-15 13:00,200\n2026-01-15 12:00,100\nTotal,300", Instants)]
    [InlineData(",kW\ntime,load\n2026-01-15 12:00,100\n2026-01-15 13:00,200", Instants)]
    [InlineData("Unit: MW\ntime,load,temperature_c\n2026-01-15 12:00,0.1,5\n2026-01-15 13:00,0.2,5", Instants)]
    [InlineData("time,load,unit\n2026-01-15 12:00,0.1,MW\n2026-01-15 13:00,0.2,MW", Instants)]
    [InlineData("Read at,Consumption\n[dd.MM.yyyy HH:mm],[kW]\n15.01.2026 12:00,100\n15.01.2026 13:00,200", Instants)]
    [InlineData("time,Load (%)\n2026-01-15 12:00,10\n2026-01-15 13:00,20", Instants)]
    [InlineData("meter,time,load_kw\nA,2026-01-15 12:00,100\nA,2026-01-15 13:00,200", Instants)]
    [InlineData("date,time,load_kw\n20260115,0,100\n20260115,1300,200", "14 23:00 0.1 | 15 12:00 0.2")]
    [InlineData("time,local_time,load_kw\n2026-01-15 11:00,2026-01-15 12:00,100\n2026-01-15 12:00,2026-01-15 13:00,200", Instants)]
    [InlineData("_start,_time,_value,_field\n2026-01-01,2026-01-15T11:00Z,100,load_kw\n2026-01-01,2026-01-15T12:00Z,200,load_kw", Instants)]
    [InlineData("Time zone: (UTC+01:00) Berlin\ntime,load_kw\n2026-07-15 13:00,100\n2026-07-15 14:00,200", Instants)]
    [InlineData("load_kw,period_end,period\n100,2026-01-15T12:00Z,PT60M\n200,2026-01-15T13:00Z,PT60M", Hours)]
    [InlineData("Times mark the end of the interval\ntime,load_kwh\n2026-01-15 13:00,100\n2026-01-15 14:00,200", Hours)]
    [InlineData("time,load_kwh\n2026-01-15 12:00,100\n2026-01-15 13:00,200", Hours)]
    [InlineData("period_end,load_kwh\n2026-01-15 13:00,100\n2026-01-15 14:00,200", Hours)]
    [InlineData("From,To,load_kw\n2026-01-15 12:00,2026-01-15 13:00,100\n2026-01-15 13:00,2026-01-15 14:00,200", Hours)]
    [InlineData("date,time,load_kw\n15.01.2026,12:00-13:00,100\n15.01.2026,13:00-14:00,200", Hours)]
    [InlineData("date,hours,load_kw\n15.01.2026,12 - 13,100\n15.01.2026,13 - 14,200", Hours)]
    [InlineData("time,load_kw\n2026-01-15 12:00-13:00,100\n2026-01-15 13:00-14:00,200", Hours)]
    [InlineData("time,load_kw\n2026-01-15 12:00 - 12:59,100\n2026-01-15 13:00 - 13:59,200", Hours)]
    [InlineData("time,load_kw\n2026-01-15T11:00Z/2026-01-15T12:00Z,100\n2026-01-15T12:00Z/2026-01-15T13:00Z,200", Hours)]
    [InlineData("time,load_kwh_counter\n2026-01-15 12:00,5000\n2026-01-15 13:00,5100\n2026-01-15 14:00,5300", Hours)]
    [InlineData("date,hour,load_kw\n2026-01-15,0,100\n2026-01-15,1,200", FromMidnight)]
    [InlineData("date,hour,load_kw\n2026-01-15,1,100\n2026-01-15,2,200", FromMidnight)]
    [InlineData("Delivery Date,Hour Ending,load_kw\n01/15/2026,01:00,100\n01/15/2026,02:00,200", FromMidnight)]
    [InlineData("time,load_kwh\n2026-01-15 12:00,25\n2026-01-15 12:15,50", "15 11:00-11:15 0.1 | 15 11:15-11:30 0.2")]
    [InlineData("time,load_kwh\n2026-01-15 23:00,100\n2026-01-15 24:00,200", "15 21:00-22:00 0.1 | 15 22:00-23:00 0.2")]
    public void A_form_reads_rightly_and_the_same_as_Windows_and_gzip_keep_it(string text, string expected)
    {
        var windows = Encoding.Unicode.GetPreamble().Concat(Encoding.Unicode.GetBytes(text.Replace("\n", "\r\n"))).ToArray();

        Assert.Equal(expected, Load(Works.Sent(text)));
        Assert.Equal(expected, Load(Works.Sent(windows)));
        Assert.Equal(expected, Load(Works.Sent(Sheets.Gzip(Encoding.UTF8.GetBytes(text)))));
    }

    [Theory]
    [InlineData("start", Hours)]
    [InlineData("end", "15 10:00-11:00 0.1 | 15 11:00-12:00 0.2")]
    public void With_stamps_a_power_holds_through_its_interval(string stamps, string expected)
    {
        var options = new SeriesOptions { Stamps = Enum.Parse<Stamps>(stamps, ignoreCase: true) };

        var series = Works.Read(Works.Sent("time,load_kw\n2026-01-15 12:00,100\n2026-01-15 13:00,200"), options).Of(new(Subject.Load))!;

        Assert.Equal(expected, Works.Show(series));
        Assert.Equal(0.1, series.InterpolatedAt(series.Points[0].Time + Minutes(45)));
    }

    [Theory]
    [InlineData("quality", "Good", "Bad")]
    [InlineData("quality", "Good_LocalOverride", "Uncertain")]
    [InlineData("Quality", "192", "0")]
    [InlineData("quality", "0", "0x80320000")]
    [InlineData("load_quality", "OK", "comm fail")]
    [InlineData("status", "running", "invalid")]
    [InlineData("Data Quality Flag", "Good", "Bad")]
    [InlineData("Meter Status", "OK", "Bad")]
    [InlineData("Load Status", "OK", "Bad")]
    [InlineData("check", "Good", "Bad")]
    [InlineData("dataintegrity", "192", "8")]
    [InlineData("valid", "1", "0")]
    [InlineData("Questionable", "False", "True")]
    public void A_bad_row_is_left_out(string column, string good, string bad) =>
        Assert.Equal(
            "15 11:00 0.1 | 15 13:00 0.2",
            Load(Works.Sent($"time,load_kw,{column}\n2026-01-15 12:00,100,{good}\n2026-01-15 13:00,0,{bad}\n2026-01-15 14:00,200,{good}"))
        );

    [Theory]
    [InlineData("hall_kw,quality,office_kw,quality", "1,Bad,2,Good", "office_kw")]
    [InlineData("hall_kw,office_kw,Hall Status,Office Status", "1,2,ok,fault", "hall_kw")]
    [InlineData("hall_kw,office_kw,genset_status", "1,2,fault", "hall_kw office_kw")]
    [InlineData("hall_kw,office_kw,hall_quality,quality", "1,2,Good,Bad", "")]
    public void A_column_of_quality_grades_only_the_columns_that_it_is_of(string names, string cells, string kept)
    {
        var table = Works.Read(Works.Sent($"time,{names}\n2026-01-15 12:00,{cells}"));

        Assert.Equal(kept, string.Join(' ', table.Columns.Select(column => column.Name)));
    }

    [Theory]
    [InlineData("NaN")]
    [InlineData("")]
    [InlineData("#N/A")]
    [InlineData("#DIV/0!")]
    [InlineData("[-11059] No Good Data For Calculation")]
    public void Words_are_a_gap_across_which_no_value_holds(string cell)
    {
        var table = Works.Read(Works.Sent($"time,load_kwh\n2026-01-15 12:00,100\n2026-01-15 13:00,{cell}\n2026-01-15 14:00,200"));

        Assert.Equal("15 11:00-12:00 0.1 | 15 13:00-14:00 0.2", Works.Show(table.Columns[0].Series));
        Assert.Null(table.Columns[0].Series.HeldAt(Noon + Minutes(30)));
    }

    [Theory]
    [InlineData("time\n2026-03-29 01:00,100\n2026-03-29 02:00,\n2026-03-29 03:00,200", "29 00:00-01:00 0.1 | 29 01:00-02:00 0.2")]
    [InlineData("date,he\n2026-03-29,2,100\n2026-03-29,4,200", "29 00:00-01:00 0.1 | 29 01:00-02:00 0.2")]
    [InlineData(
        "end\n2026-03-29 01:00,100\n2026-03-29 03:00,200\n2026-03-29 04:00,300",
        "28 23:00-00:00 0.1 | 29 00:00-01:00 0.2 | 29 01:00-02:00 0.3"
    )]
    [InlineData("date,time\n2026-10-25,2A:00,100\n2026-10-25,2B:00,200", "25 00:00-01:00 0.1 | 25 01:00-02:00 0.2")]
    [InlineData(
        "time\n2026-10-25 02:00,50\n2026-10-25 02:00,150\n2026-10-25 02:30,100\n2026-10-25 02:30,200",
        "25 00:00-00:30 0.1 | 25 00:30-01:00 0.2 | 25 01:00-01:30 0.3 | 25 01:30-02:00 0.4"
    )]
    public void The_skipped_and_the_repeated_hour_read_as_exports_show_them(string text, string expected) =>
        Assert.Equal(expected, Load(Works.Sent(text.Insert(text.IndexOf('\n'), ",load_kwh"))));

    [Theory]
    [InlineData("2026-03-29", 23, "28 23:00")]
    [InlineData("2026-10-25", 25, "24 22:00")]
    public void Hours_that_are_only_counted_fill_a_short_or_a_long_day(string date, int hours, string first)
    {
        var rows = Enumerable.Range(1, hours).Select(hour => Invariant($"{date},{hour},{hour}\n"));

        var series = Works.Read(Works.Sent($"date,hour,price_per_mwh\n{string.Concat(rows)}")).Columns[0].Series;

        Assert.StartsWith(first, Works.Show(series));
        Assert.Equal(
            Enumerable.Range(0, hours).Select(hour => (double?)hour + 1),
            Enumerable.Range(0, hours).Select(hour => series.HeldAt(series.Span.Start.AddHours(hour)))
        );
    }

    [Theory]
    [InlineData("01/15/2026,24:00")]
    [InlineData("01/15/2026,0:00")]
    [InlineData("01/16/2026,00:00")]
    public void A_day_of_prices_that_ends_its_hours_does_so_however_a_spreadsheet_shows_midnight(string last)
    {
        var rows = Enumerable.Range(1, 23).Select(hour => Invariant($"01/15/2026,{hour}:00,{hour}\n"));

        var series = Works.Read(Works.Sent($"date,time,price_per_mwh\n{string.Concat(rows)}{last},24")).Columns[0].Series;

        Assert.StartsWith("14 23:00-00:00 1 |", Works.Show(series));
        Assert.EndsWith("| 15 22:00-23:00 24", Works.Show(series));
    }

    [Fact]
    public void A_step_may_change_for_good_and_a_tariff_may_have_none_while_a_hole_is_a_gap()
    {
        Assert.Empty(GapsAt(0, 60, 120, 180, 240, 255, 270, 285, 300, 315, 330));
        Assert.Empty(GapsAt(0, 420, 1320, 1860, 2760, 3300));
        Assert.Equal([new Period(Noon + Minutes(120), Minutes(60))], GapsAt(0, 60, 180, 240, 300));
        Assert.Equal([new Period(Noon + Minutes(120), Minutes(19_880))], GapsAt(0, 60, 20_000, 20_060));

        static IReadOnlyList<Period> GapsAt(params int[] minutes) =>
            Works
                .Read(
                    Works.Sent($"time,price_per_mwh\n{string.Concat(minutes.Select(each => Invariant($"{Noon.AddMinutes(each):O},1\n")))}")
                )
                .Columns[0]
                .Series.Gaps;
    }

    [Fact]
    public void A_workbook_is_read_from_its_first_sheet_with_a_table_with_its_own_numbers_and_dates()
    {
        var day = new DateTime(2026, 1, 15);
        object?[][] notes =
        [
            ["Exported for the works"],
        ];
        object?[][] whole =
        [
            ["Meter 7"],
            [],
            ["Time", "Load (kW)"],
            [day.AddHours(12), 1.234],
            [day.AddHours(13), "NaN"],
            [day.AddHours(14), 200],
        ];
        object?[][] apart =
        [
            ["Date", "Time", "Load (kWh)"],
            [day, TimeSpan.FromHours(23), 100],
            [day, TimeSpan.FromHours(24), 200],
        ];

        Assert.Equal("15 11:00 0.001234 | 15 13:00 0.2", Load(Works.Sent(Sheets.Xlsx(notes, whole))));
        Assert.Equal("15 21:00-22:00 0.1 | 15 22:00-23:00 0.2", Load(Works.Sent(Sheets.Xlsx(apart))));
    }

    [Fact]
    public void Columns_can_be_given_other_names_and_keep_their_units()
    {
        var options = new SeriesOptions
        {
            Zone = TimeZoneInfo.Utc,
            Columns = [("When", "time"), ("Meter 7 [kW]", "load"), ("m8", "load_w"), ("load_kw", "ignore"), ("1", "bad")],
        };

        var table = Works.Read(
            Works.Sent("Meter 7 [kW],m8,When,load_kw,quality\n100,5000,2026-01-15 12:00,1,0\n9,9,2026-01-15 13:00,1,1"),
            options
        );

        Assert.Equal("15 12:00 0.105", Works.Show(table.Of(new(Subject.Load))));
        Assert.Empty(table.Unmatched);
    }

    [Theory]
    [InlineData("time,hal_kw\n2026-01-15 12:00,1", "Did you mean hall_kw?")]
    [InlineData("time,loads_kwh\n2026-01-15 12:00,1", "Did you mean load_kwh?")]
    [InlineData("time,load\n2026-01-15 12:00,250", "such as _kw, _mw or _kwh")]
    [InlineData("time,load_mw\n2026-01-15 12:00,250", "Is it in kW?")]
    [InlineData("time,roof_kw\n2026-01-15 12:00,-120", "both count as positive")]
    [InlineData("time,load_kw,quality\n2026-01-15 12:00,1,0\n2026-01-15 13:00,1,1", "--column 0=bad")]
    [InlineData("time,load_kw,quality\n2026-01-15 12:00,1,X7", "'X7' is not known to be good or bad")]
    [InlineData("time,load_kw\n2026-03-29 02:00,1", "--zone UTC+01:00")]
    [InlineData("Time zone: Mars\ntime,load_kw\n2026-01-15 12:00,1", ":1: 'Mars' is not a time zone")]
    [InlineData("date,hour,load_kw\n2026-01-15,7,1\n2026-01-15,8,1", "--stamps start")]
    [InlineData("time,load_kw\n1.76847E+09,1", "A spreadsheet has rounded it")]
    [InlineData("time,load_kwh\n2026-01-15 12:00,1", "one row does not show")]
    [InlineData("time,direction,load_kw\n2026-01-15 12:00,In,1\n2026-01-15 13:00,Out,1", "'Out' here, and 'In' above")]
    [InlineData("time,load_kw,unit\n2026-01-15 12:00,1,kWh", "its unit is given here as 'kWh'")]
    [InlineData("time,load,unit\n2026-01-15 12:00,1,kW\n2026-01-15 13:00,1,W", "'W' here, and 'kW' above")]
    [InlineData("time,hall_kw,time 2,office_kw\n2026-01-15 12:00,1,2026-01-15 18:00,1", "has its own times")]
    [InlineData("time,price_per_mwh,currency\n2026-01-15 12:00,450,PLN", "it is in PLN, and the site is in EUR")]
    [InlineData("time,Price ($/MWh)\n2026-01-15 12:00,90", "it is in dollars")]
    [InlineData("time,Price (p/kWh)\n2026-01-15 12:00,9", "it is in pence")]
    [InlineData("time,load_kw\n26/12/14 23:00,1\n26/12/15 00:00,1", "unless its year comes first")]
    [InlineData("Time zone: (UTC-05:00) Eastern Time\ntime,load_kw\n2026-07-15 12:00,1", "Name the zone")]
    [InlineData("time;load_kw\n2026-01-15 12:00;20,137", "--decimal comma")]
    public void What_cannot_be_told_is_questioned_with_a_way_out(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Works.Read(Works.Sent(text))).Message);

    [Theory]
    [InlineData("Issued,Target,load_kw\n2026-01-14 12:00,2026-01-15 12:00,100", "--column Target=time")]
    [InlineData("time,price_per_mwh\n2026-01-15 12:00,80\n2026-01-15 13:00,-9999", "-9999 on line 3 is taken to mark a gap")]
    [InlineData("date,load_kwh\n2026-01-15,2400\n2026-01-16,2300", "only every 24 h")]
    public void What_is_doubtful_has_a_warning(string text, string expected)
    {
        var document = Works.Sent(text);

        Works.Read(document);

        Assert.Contains(expected, Assert.Single(document.Warnings));
    }

    [Theory]
    [InlineData(',', "15 11:00 0.000123")]
    [InlineData('.', "15 11:00 0.123")]
    public void The_decimal_mark_can_be_given(char mark, string expected)
    {
        var table = Works.Read(Works.Sent("time;load_w\n2026-01-15 12:00;123,000"), new SeriesOptions { DecimalMark = mark });

        Assert.Equal(expected, Works.Show(table.Columns[0].Series));
    }

    [Fact]
    public void A_zone_on_a_cover_sheet_counts()
    {
        object?[][] cover = [["Time zone", "UTC"]];
        object?[][] rows = [["Time", "Load (kW)"], [new DateTime(2026, 1, 15, 11, 0, 0), 100]];

        Assert.Equal("15 11:00 0.1", Load(Works.Sent(Sheets.Xlsx(cover, rows))));
    }

    [Fact]
    public void A_glitch_is_left_out_with_a_warning_and_a_running_total_is_not_taken_for_energy()
    {
        var glitch = Works.Sent(Rows("load_kw", hour => hour == 50 ? -9999 : 100));
        var rising = Works.Sent(Rows("load_kwh", hour => hour));
        var daily = Works.Sent(Rows("load_kwh", hour => hour % 24));

        Assert.Equal(199, Works.Read(glitch).Columns[0].Figures.Values);
        Assert.Contains("line 52", Assert.Single(glitch.Warnings));
        Assert.Contains("load_kwh_counter", Assert.Throws<BadInputException>(() => Works.Read(rising)).Message);
        Assert.NotEmpty(Works.Read(daily).Columns);
        Assert.Contains("load_kwh_counter", Assert.Single(daily.Warnings));

        static string Rows(string column, Func<int, int> value) =>
            $"time,{column}\n{string.Concat(Enumerable.Range(0, 200).Select(hour => Invariant($"{Noon.AddHours(hour):O},{value(hour)}\n")))}";
    }

    [Theory]
    [InlineData("PAR1\0\0", "a Parquet file")]
    [InlineData("0, 100.0, 33, 0, 1, 50.0\ntiny\n", "a PSS/E RAW file")]
    [InlineData("{\"_module\": \"pandapower.auxiliary\"}", "pandapower JSON")]
    [InlineData("{\"Parameters\": {\"Version\": \"0.3\"}}", "UnitCommitment.jl")]
    [InlineData("Date,0:00,1:00,2:00,3:00,4:00,5:00,6:00,7:00,8:00,9:00,10:00,11:00\n", "a row for each day")]
    [InlineData("100,NEM12,202601151200,A,B\n", "NEM12")]
    [InlineData("<!DOCTYPE html><html></html>", "a web page")]
    public void A_format_that_is_known_and_not_read_is_named_by_every_reader(string text, string name)
    {
        Assert.Contains(name, Assert.Throws<BadInputException>(() => Works.Read(Works.Sent(text))).Message);
        Assert.Contains(name, Assert.Throws<BadInputException>(() => Works.Sent(text).Text()).Message);
    }

    [Fact]
    public void What_is_small_when_packed_and_vast_when_not_is_refused()
    {
        var text = $"time,load_kw\n{string.Concat(Enumerable.Repeat($"#{new string('x', 1000)}\n", 70_000))}";

        Assert.Contains("larger than the limit", Refusal(Sheets.Gzip(Encoding.ASCII.GetBytes(text))));
        Assert.Contains("larger than the limit", Refusal(Sheets.Zip(new() { ["xl/workbook.xml"] = text })));
        Assert.Contains("zip archive", Refusal(Sheets.Zip(new() { ["a.csv"] = "time,load" })));

        static string Refusal(byte[] bytes) => Assert.Throws<BadInputException>(() => Works.Read(Works.Sent(bytes))).Message;
    }

    [Fact]
    public void A_file_that_is_cut_short_in_its_packing_is_not_taken_for_a_shorter_one()
    {
        var rows = Enumerable.Range(0, 5000).Select(hour => Invariant($"{Noon.AddHours(hour):O},{hour % 400}\n"));
        var packed = Sheets.Gzip(Encoding.ASCII.GetBytes($"time,load_kw\n{string.Concat(rows)}"));

        Assert.Contains("cut short", Assert.Throws<BadInputException>(() => Works.Read(Works.Sent(packed[..(packed.Length / 2)]))).Message);
    }

    [Fact]
    public void A_damaged_workbook_or_gzip_file_is_read_or_refused_by_name_and_never_crashes()
    {
        object?[][] rows = [["time", "load_kw"], [new DateTime(2026, 1, 15), 1.5]];
        byte[][] files = [Sheets.Xlsx(rows), Sheets.Gzip("time,load_kw\n2026-01-15,1.5\n"u8.ToArray())];
        Seeded.ForAll(Gen.Select(Gen.Int[0, 1], Gen.Int[0, 1 << 20], Gen.Byte), 300, drawn =>
        {
            var (file, place, value) = drawn;
            var bytes = files[file].ToArray();
            bytes[place % bytes.Length] = value;

            var error = Record.Exception(() => Works.Read(Works.Sent(bytes)));

            Assert.True(error is null or BadInputException { Errors: [{ File: "f.csv" }, ..] }, $"{error}");
        });
    }

    [Fact]
    public void A_series_through_a_change_of_the_clocks_comes_back_from_any_mix_of_forms()
    {
        DateTimeOffset[] starts = [new(2026, 3, 28, 20, 0, 0, TimeSpan.Zero), new(2026, 10, 24, 20, 0, 0, TimeSpan.Zero)];
        var cases = Gen.Select(Gen.Int[0, 1], Gen.Int[0, 2], Gen.Int[0, 4], Gen.Bool, Gen.Bool, Gen.Bool, Gen.Int[1, 390].Array[40]);
        Seeded.ForAll(cases, 200, drawn =>
        {
            var (start, stepIndex, form, isLong, isGerman, isNewestFirst, kw) = drawn;
            var step = Minutes(15 << stepIndex);
            var periods = kw.Select((_, index) => new Period(starts[start] + (index * step), step)).ToList();
            var rows = periods
                .Select((period, index) => new[] { Stamp(period), Invariant($"{kw[index] * step.TotalHours:0.00}") })
                .ToList();
            var lines = (isNewestFirst ? Enumerable.Reverse(rows) : rows)
                .Select(row => isGerman ? $"{row[0]};{row[1].Replace('.', ',')}" : $"{row[0]},{row[1]}")
                .Select(line => isLong ? $"load_kwh{(isGerman ? ';' : ',')}{line}" : line);
            var header = $"{(isLong ? "tag," : "")}{(form == 4 ? "end" : "time")},{(isLong ? "value" : "load_kwh")}";

            var read = Load(Works.Sent(string.Join('\n', lines.Prepend(isGerman ? header.Replace(',', ';') : header))));

            Assert.Equal(Works.Show(TimeSeries.Held(periods.Zip(kw, (period, each) => (period, each / 1000.0)))), read);

            string Stamp(Period period) =>
                form switch
                {
                    0 => Invariant($"{TimeZoneInfo.ConvertTime(period.Start, Works.Site.TimeZone):yyyy-MM-ddTHH:mmzzz}"),
                    1 => Invariant($"{period.Start.ToUnixTimeSeconds()}"),
                    2 => Local(period.Start),
                    3 => $"{Local(period.Start)} - {Local(period.End)}",
                    _ => Local(period.End),
                };
        });

        static string Local(DateTimeOffset instant) => Invariant($"{Works.Site.TimeZone.WallClock(instant):dd.MM.yyyy HH:mm}");
    }

    private static string Load(Document document) => Works.Show(Works.Read(document).Of(new Meaning(Subject.Load)));
}
